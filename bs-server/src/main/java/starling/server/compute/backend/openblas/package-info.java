/** The stages on cgemm and cposv, as in the RaPro paper. */
@Internal
@NullMarked
package starling.server.compute.backend.openblas;

import org.jspecify.annotations.NullMarked;
import starling.common.platform.Internal;
