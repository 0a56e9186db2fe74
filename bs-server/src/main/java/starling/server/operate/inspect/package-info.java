/** Looks into copies of slots, off the workers, for the live page, the recorder, the diagnosis and {@code decode}. */
@Internal
@NullMarked
package starling.server.operate.inspect;

import org.jspecify.annotations.NullMarked;
import starling.common.platform.Internal;
