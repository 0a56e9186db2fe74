package starling.testbed;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import starling.common.cell.Cell;
import starling.common.link.LinkQuality;
import starling.common.platform.runtime.StopSignal;
import starling.common.platform.runtime.Threads;
import starling.server.channel.estimation.ChannelStatistics;
import starling.server.channel.estimation.Tuner;
import starling.server.channel.estimation.Tuning;
import starling.server.compute.backend.Stages;
import starling.server.compute.work.StageClock;
import starling.server.ingest.Slot;
import starling.server.uplink.TwoWayReceiver;
import starling.testbed.air.Propagation;
import starling.testbed.air.UplinkSynthesiser;

/** The tuner at the air rate, where no slot may wait for it. */
class TunerTest {
    private static final String CELL =
            Fixtures.array(16, 4, 1) + " cell.slot=PUU---- ues.*.uplink=qam16 " + Fixtures.band(512, 300);

    /** The cell's slot with the last UE silent. */
    private static Slot withoutLastUe() {
        Cell fewer = Fixtures.cell(CELL, Fixtures.array(16, 3, 1), "ues.*.uplink=qam16");
        return Fixtures.slot(fewer);
    }

    @Test
    void aUeThatAppearsIsNotMeasuredInItsSlotAndHarmsNobody() {
        Cell cell = Fixtures.cell(CELL);
        Tuner tuner = Stages.tuner(cell);
        TwoWayReceiver uplink = new Stages(cell).soloUplink(new StageClock());
        uplink.process(withoutLastUe(), tuner);
        ChannelStatistics before = tuner.statistics().orElseThrow();

        uplink.process(Fixtures.slot(cell), tuner);

        assertThat(tuner.statistics()).containsSame(before);
        for (int ue = 0; ue < 4; ue++) {
            LinkQuality quality = new LinkQuality();
            uplink.measure(ue, quality);
            assertThat(quality.bits()).isPositive();
            assertThat(quality.bitErrors()).isZero();
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"ues.0.delay-samples=1", "air.snr-db=22"})
    @Timeout(60)
    void itMeasuresAgainOnlyWhenThePilotsChange(String change) {
        Cell cell = Fixtures.cell(CELL);
        Tuner tuner = Stages.tuner(cell);
        UplinkSynthesiser air = new UplinkSynthesiser(cell, Propagation.of(cell));
        Tuning first = tuner.tuningFor(air.slot(2));
        AtomicInteger looks = new AtomicInteger();
        StopSignal stop = new StopSignal();
        Threads.daemon("tuner", () -> {
                    try {
                        tuner.refreshUntil(stop, looks::incrementAndGet);
                    } catch (InterruptedException e) {
                        throw new IllegalStateException(e);
                    }
                })
                .start();
        try {
            Slot same = air.slot(3);
            while (looks.get() < 2) assertThat(tuner.tuningFor(same)).isSameAs(first);
            Slot changed = Fixtures.slot(Fixtures.cell(CELL, change));
            for (int end = looks.get() + 2; looks.get() < end; ) tuner.tuningFor(changed);
            assertThat(tuner.tuningFor(changed)).isNotSameAs(first);
        } finally {
            stop.request();
        }
    }
}
