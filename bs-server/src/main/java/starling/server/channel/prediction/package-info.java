/** Follows each UE's channel through time, and foresees it for the downlink. */
@Internal
@NullMarked
package starling.server.channel.prediction;

import org.jspecify.annotations.NullMarked;
import starling.common.platform.Internal;
