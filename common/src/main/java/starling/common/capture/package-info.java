/** Fronthaul captures in pcap and pcapng files. */
@Internal
@NullMarked
package starling.common.capture;

import org.jspecify.annotations.NullMarked;
import starling.common.Internal;
