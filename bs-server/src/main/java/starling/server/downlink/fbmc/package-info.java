/** The two-stage FBMC precoder: a prefilter on each subcarrier, then the array's weights. */
@Internal
@NullMarked
package starling.server.downlink.fbmc;

import org.jspecify.annotations.NullMarked;
import starling.common.platform.Internal;
