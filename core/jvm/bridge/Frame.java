package howdah;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** One message to or from Node: a JSON header, and bytes that the JVM mostly passes on unread. */
final class Frame {
  static final ObjectMapper JSON = new ObjectMapper();

  final ObjectNode header;
  final List<byte[]> blobs;

  Frame(ObjectNode header, List<byte[]> blobs) {
    this.header = header;
    this.blobs = blobs;
  }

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

  List<String> texts(String name) {
    return strings(get(name));
  }

  Map<String, String> settings(String name) {
    Map<String, String> settings = new LinkedHashMap<>();
    get(name).fieldNames().forEachRemaining(key -> settings.put(key, get(name).get(key).asText()));
    return settings;
  }

  int number(String name) {
    return get(name).asInt();
  }

  String type() {
    return text("type");
  }
}
