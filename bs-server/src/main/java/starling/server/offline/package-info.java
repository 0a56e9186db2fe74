/** The uplink receiver over a recorded capture. */
@Internal
@NullMarked
package starling.server.offline;

import org.jspecify.annotations.NullMarked;
import starling.common.platform.Internal;
