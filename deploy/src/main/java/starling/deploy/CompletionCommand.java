package starling.deploy;

import picocli.AutoComplete;
import picocli.CommandLine;
import picocli.CommandLine.Command;

@Command(name = "completion", description = "Prints completion for bash and zsh: source <(starling completion)")
final class CompletionCommand implements Runnable {
    @Override
    public void run() {
        System.out.print(AutoComplete.bash("starling", new CommandLine(Starling.class)));
        System.out.flush();
    }
}
