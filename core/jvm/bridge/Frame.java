package howdah;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.ArrayList;
import java.util.List;

/** One message to or from Node: a JSON header, and bytes that the JVM mostly passes on unread. */
record Frame(ObjectNode header, List<byte[]> blobs) {
  static final ObjectMapper JSON = new ObjectMapper();

  static Frame of(String type) {
    return new Frame(JSON.createObjectNode().put("type", type), new ArrayList<>());
  }

  static List<String> strings(JsonNode array) {
    List<String> strings = new ArrayList<>();
    array.forEach(item -> strings.add(item.asText()));
    return strings;
  }

  Frame with(String name, Object value) {
    header.set(name, JSON.valueToTree(value));
    return this;
  }

  Frame add(byte[] blob) {
    blobs.add(blob);
    return this;
  }

  JsonNode get(String name) {
    return header.path(name);
  }

  String text(String name) {
    return get(name).asText();
  }

  int number(String name) {
    return get(name).asInt();
  }

  String type() {
    return text("type");
  }
}
