package starling.common.device.uhd;

import java.util.Map;
import starling.common.device.Trouble;

/** Looks for a network radio, to learn what it is before it is opened. */
final class Discovery {
    private final Block found = Block.word();
    private final Block count = Block.word();
    private final Block text = new Block(1024);

    /** The settings' arguments, with a master clock that suits the radio unless they have one. */
    String argumentsFor(BoardSettings settings) {
        String arguments = settings.arguments();
        if (BoardSettings.pairs(arguments).containsKey(BoardSettings.MASTER_CLOCK)) return arguments;
        return MasterClocks.of(find(arguments).getOrDefault("product", ""), settings.sampleRateHz()).stream()
                .mapToObj(clock -> arguments + "," + BoardSettings.MASTER_CLOCK + "=" + clock)
                .findFirst()
                .orElse(arguments);
    }

    private Map<String, String> find(String arguments) {
        LibUhd.uhd_string_vector_make(found.address);
        try {
            if (LibUhd.uhd_usrp_find(arguments, found.address) != 0) {
                LibUhd.uhd_get_last_error(text.address, text.size());
                throw new BoardException("libuhd cannot look for it: " + text.asText());
            }
            LibUhd.uhd_string_vector_size(found.asLong(), count.address);
            if (count.asLong() == 0) throw notOnNetwork();
            LibUhd.uhd_string_vector_at(found.asLong(), 0, text.address, text.size());
            return BoardSettings.pairs(text.asText());
        } finally {
            LibUhd.uhd_string_vector_free(found.address);
        }
    }

    static BoardException notOnNetwork() {
        return new BoardException(
                Trouble.Kind.ABSENT,
                "no such radio answers. Check its power and network cable, that this host has an address in its"
                        + " subnet, that no other program has it open, and that uhd_find_devices lists it");
    }
}
