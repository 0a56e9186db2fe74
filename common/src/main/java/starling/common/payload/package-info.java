/** Users' packets: their queues, their framing over blocks, and the ports that they come through. */
@Internal
@NullMarked
package starling.common.payload;

import org.jspecify.annotations.NullMarked;
import starling.common.Internal;
