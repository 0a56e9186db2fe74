/**
 * The stages that researchers can replace. This package is Starling's whole public Java API.
 *
 * <p>Each worker thread gets stage instances of its own, so a stage needs no locks and may keep scratch memory. It
 * sees slots and tiles in no fixed order, and must not keep the objects that it is handed. Starling implements the
 * interfaces that carry data, and may add methods to them.
 */
@NullMarked
package starling.server.stage;

import org.jspecify.annotations.NullMarked;
