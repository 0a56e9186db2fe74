/** What the server measures about itself, and the HTTP port that shows it. */
@Internal
@NullMarked
package starling.server.operate.monitor;

import org.jspecify.annotations.NullMarked;
import starling.common.platform.Internal;
