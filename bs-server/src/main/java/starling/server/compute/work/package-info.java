/** How threads share a slot's work and account for their time. */
@Internal
@NullMarked
package starling.server.compute.work;

import org.jspecify.annotations.NullMarked;
import starling.common.platform.Internal;
