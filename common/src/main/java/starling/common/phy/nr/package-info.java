/** 5G NR's uplink data channel, PUSCH: grants, DM-RS and the resource grid (TS 38.211 6.3.1 and 6.4.1.1, TS 38.214 6.1.4). */
@Internal
@NullMarked
package starling.common.phy.nr;

import org.jspecify.annotations.NullMarked;
import starling.common.platform.Internal;
