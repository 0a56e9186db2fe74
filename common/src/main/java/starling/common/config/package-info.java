/** The cell file: its keys, defaults, presets and checks. */
@Internal
@NullMarked
package starling.common.config;

import org.jspecify.annotations.NullMarked;
import starling.common.Internal;
