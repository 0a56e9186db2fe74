/** NR's uplink data channel, from a slot's wire bytes to transport blocks. */
@Internal
@NullMarked
package starling.server.uplink.pusch;

import org.jspecify.annotations.NullMarked;
import starling.common.platform.Internal;
