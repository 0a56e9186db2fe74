/** Channel estimation from NR's DM-RS: the self-tuning LMMSE, extended to cover codes and to time. */
@Internal
@NullMarked
package starling.server.channel.dmrs;

import org.jspecify.annotations.NullMarked;
import starling.common.platform.Internal;
