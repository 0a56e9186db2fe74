/** A USRP B210 through libuhd's C API. */
@Internal
@NullMarked
package starling.common.uhd;

import org.jspecify.annotations.NullMarked;
import starling.common.Internal;
