/** What a slot holds, as data that comes with it. */
@Internal
@NullMarked
package starling.server.plan;

import org.jspecify.annotations.NullMarked;
import starling.common.platform.Internal;
