/** Finds what other transmitters put into the uplink, and whitens it away. */
@Internal
@NullMarked
package starling.server.channel.interference;

import org.jspecify.annotations.NullMarked;
import starling.common.platform.Internal;
