/** The lane layout that vector stages share, and linear algebra on it. */
@Internal
@NullMarked
package starling.server.compute.tile;

import org.jspecify.annotations.NullMarked;
import starling.common.platform.Internal;
