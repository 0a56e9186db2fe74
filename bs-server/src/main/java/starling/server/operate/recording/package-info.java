/** Keeps channel estimates on disk, off the hot path. */
@Internal
@NullMarked
package starling.server.operate.recording;

import org.jspecify.annotations.NullMarked;
import starling.common.platform.Internal;
