/** The stages in double precision on EJML, written to be read beside the equations. */
@Internal
@NullMarked
package starling.server.compute.backend.reference;

import org.jspecify.annotations.NullMarked;
import starling.common.platform.Internal;
