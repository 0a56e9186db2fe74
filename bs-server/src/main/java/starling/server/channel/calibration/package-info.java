/** Over-the-air reciprocity calibration of the array. */
@Internal
@NullMarked
package starling.server.channel.calibration;

import org.jspecify.annotations.NullMarked;
import starling.common.platform.Internal;
