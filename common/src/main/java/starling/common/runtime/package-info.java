/** Threads, cores and stopping. */
@Internal
@NullMarked
package starling.common.runtime;

import org.jspecify.annotations.NullMarked;
import starling.common.Internal;
