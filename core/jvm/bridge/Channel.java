package howdah;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.Closeable;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.math.BigInteger;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.security.SecureRandom;
import java.util.ArrayList;
import java.util.List;

/** Frames over a loopback socket. Whoever connects sends the listener's secret first. channel.ts is the other end. */
final class Channel implements Closeable {
  private static final String LOOPBACK = "127.0.0.1";
  private static final int SECRET_BYTES = 32;
  private static final int GREETING_MILLIS = 10_000;

  private final Socket socket;
  private final DataInputStream in;
  private final DataOutputStream out;

  private Channel(Socket socket) throws IOException {
    this.socket = socket;
    socket.setTcpNoDelay(true);
    in = new DataInputStream(new BufferedInputStream(socket.getInputStream(), 1 << 16));
    out = new DataOutputStream(new BufferedOutputStream(socket.getOutputStream(), 1 << 16));
  }

  static ServerSocket listen() throws IOException {
    ServerSocket server = new ServerSocket();
    server.bind(new InetSocketAddress(LOOPBACK, 0));
    return server;
  }

  static String newSecret() {
    byte[] secret = new byte[SECRET_BYTES];
    new SecureRandom().nextBytes(secret);
    return String.format("%0" + 2 * SECRET_BYTES + "x", new BigInteger(1, secret));
  }

  /** The address is a port and a secret, with a colon between them. */
  static Channel connect(String address) throws IOException {
    String[] parts = address.split(":");
    Channel channel = new Channel(new Socket(LOOPBACK, Integer.parseInt(parts[0])));
    channel.out.writeBytes(parts[1]);
    channel.out.flush();
    return channel;
  }

  /** Null, with the socket closed, unless the peer knows the secret. */
  static Channel admit(Socket socket, String secret) throws IOException {
    try {
      Channel channel = new Channel(socket);
      socket.setSoTimeout(GREETING_MILLIS);
      byte[] given = channel.in.readNBytes(secret.length());
      socket.setSoTimeout(0);
      if (MessageDigest.isEqual(given, secret.getBytes(StandardCharsets.US_ASCII))) return channel;
    } catch (IOException silent) {
      // A peer that says nothing is turned away like one that says the wrong thing.
    }
    socket.close();
    return null;
  }

  Frame read() throws IOException {
    int count = in.readInt();
    ObjectNode header = (ObjectNode) Frame.JSON.readTree(readBlob());
    List<byte[]> blobs = new ArrayList<>(count);
    for (int i = 0; i < count; i++) blobs.add(readBlob());
    return new Frame(header, blobs);
  }

  private byte[] readBlob() throws IOException {
    byte[] blob = new byte[in.readInt()];
    in.readFully(blob);
    return blob;
  }

  synchronized void write(Frame frame) throws IOException {
    out.writeInt(frame.blobs.size());
    writeBlob(Frame.JSON.writeValueAsBytes(frame.header));
    for (byte[] blob : frame.blobs) writeBlob(blob);
    out.flush();
  }

  private void writeBlob(byte[] blob) throws IOException {
    out.writeInt(blob.length);
    out.write(blob);
  }

  @Override
  public void close() {
    try {
      socket.close();
    } catch (IOException alreadyGone) {
      // Either way, the peer sees the end.
    }
  }
}
