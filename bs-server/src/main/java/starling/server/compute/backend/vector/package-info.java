/** The default backend, on the Vector API. */
@Internal
@NullMarked
package starling.server.compute.backend.vector;

import org.jspecify.annotations.NullMarked;
import starling.common.platform.Internal;
