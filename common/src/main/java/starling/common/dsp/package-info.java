/** Constellations, FFT and OFDM, and the vector width that every kernel uses. */
@Internal
@NullMarked
package starling.common.dsp;

import org.jspecify.annotations.NullMarked;
import starling.common.Internal;
