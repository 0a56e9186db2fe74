/** Turns the names in a cell file into stages. */
@Internal
@NullMarked
package starling.server.compute.backend;

import org.jspecify.annotations.NullMarked;
import starling.common.platform.Internal;
