/** What every Starling process shares. */
@Internal
@NullMarked
package starling.common;

import org.jspecify.annotations.NullMarked;
