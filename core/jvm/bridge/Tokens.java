package howdah;

import java.io.DataOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.HashSet;
import java.util.Set;
import org.apache.hadoop.security.Credentials;
import org.apache.hadoop.security.UserGroupInformation;
import org.apache.hadoop.security.token.Token;

/**
 * Keeps the executor's delegation tokens in a file for its Node processes. YARN's own file will not do, because Spark
 * sends new tokens only to the JVM's memory.
 */
final class Tokens {
  final Path file;
  private final UserGroupInformation user = UserGroupInformation.getCurrentUser();
  private Set<Token<?>> written;

  /** Call it on a task's thread, which runs as the user that Spark gives the tokens to. */
  Tokens(Path folder) throws IOException {
    file = folder.resolve("tokens");
  }

  synchronized void refresh() throws IOException {
    Credentials all = user.getCredentials();
    Set<Token<?>> current = new HashSet<>(all.getAllTokens());
    if (current.equals(written)) return;
    // Its secret keys, such as Spark's own, stay in the JVM.
    Credentials tokens = new Credentials();
    all.getTokenMap().forEach(tokens::addToken);
    // Only its owner can read a temporary file.
    Path next = Files.createTempFile(file.getParent(), "tokens-", "");
    try (var out = new DataOutputStream(Files.newOutputStream(next))) {
      tokens.writeTokenStorageToStream(out);
    }
    Files.move(next, file, StandardCopyOption.ATOMIC_MOVE);
    written = current;
  }
}
