/** Channel estimation, and the slowly changing statistics that tune it. */
@Internal
@NullMarked
package starling.server.channel.estimation;

import org.jspecify.annotations.NullMarked;
import starling.common.platform.Internal;
