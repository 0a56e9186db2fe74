/** NumPy's .npy files of complex arrays. */
@Internal
@NullMarked
package starling.common.npy;

import org.jspecify.annotations.NullMarked;
import starling.common.Internal;
