/** The live page on the server's HTTP port. */
@Internal
@NullMarked
package starling.server.operate.live;

import org.jspecify.annotations.NullMarked;
import starling.common.platform.Internal;
