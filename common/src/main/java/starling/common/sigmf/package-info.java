/** Recording and playing back a station's samples as SigMF. */
@Internal
@NullMarked
package starling.common.sigmf;

import org.jspecify.annotations.NullMarked;
import starling.common.Internal;
