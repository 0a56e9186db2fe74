/** Prometheus metrics, and the HTTP port that serves them. */
@Internal
@NullMarked
package starling.common.monitor;

import org.jspecify.annotations.NullMarked;
import starling.common.Internal;
