/** Wrappers that name a plug-in which throws, hangs, gives NaN or does much worse than the built-in stage. */
@Internal
@NullMarked
package starling.server.compute.backend.guard;

import org.jspecify.annotations.NullMarked;
import starling.common.platform.Internal;
