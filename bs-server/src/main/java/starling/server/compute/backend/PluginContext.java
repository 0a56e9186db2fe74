package starling.server.compute.backend;

import java.util.Map;
import java.util.Objects;
import java.util.function.Supplier;
import starling.server.channel.estimation.ChannelPlan;
import starling.server.compute.work.CurrentSlot;
import starling.server.stage.SlotInfo;
import starling.server.stage.StageContext;

/** One plug-in instance's context. {@code state} is shared with the provider's other instances. */
record PluginContext(
        ChannelPlan plan, int ues, Map<String, String> parameters, CurrentSlot current, Map<Class<?>, Object> state)
        implements StageContext {
    @Override
    public int fftSize() {
        return plan.numerology().fftSize();
    }

    @Override
    public int subcarriers() {
        return plan.numerology().subcarriers();
    }

    @Override
    public int antennas() {
        return plan.antennas();
    }

    @Override
    public int ports() {
        return plan.pilots().ports();
    }

    @Override
    public SlotInfo slot() {
        return current.get();
    }

    @Override
    public int ueOfPort(int port) {
        Objects.checkIndex(port, ports());
        int ue = 0;
        while (plan.pilots().firstPort(ue + 1) <= port) ue++;
        return ue;
    }

    @Override
    public String text(String parameter) {
        String value = parameters.get(parameter);
        if (value == null) throw new IllegalArgumentException("the provider does not list the parameter " + parameter);
        return value;
    }

    @Override
    public <S> S shared(Class<S> type, Supplier<S> initial) {
        return type.cast(state.computeIfAbsent(type, key -> initial.get()));
    }
}
