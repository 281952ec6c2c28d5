package howdah;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import org.apache.hadoop.fs.FileAlreadyExistsException;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.mapred.FileOutputFormat;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapreduce.JobStatus;
import org.apache.hadoop.mapreduce.OutputCommitter;

/** The driver's steps in a save. To overwrite, it writes a folder beside the target and swaps the two at the end. */
final class HadoopSave {
  private final HadoopOutput output;
  private final JobConf conf;
  private final Frame request;

  HadoopSave(HadoopOutput output, JobConf conf, Frame request) {
    this.output = output;
    this.conf = conf;
    this.request = request;
  }

  Frame perform() throws Exception {
    Frame answer = Frame.of("end");
    if (request.type().equals("setUp")) setUp(answer);
    else if (request.type().equals("commit")) commit();
    else abort();
    return answer;
  }

  private OutputCommitter committer() throws Exception {
    return output.committer(output.task(0, 0));
  }

  private void setUp(Frame answer) throws Exception {
    Path target = FileOutputFormat.getOutputPath(conf);
    if (target != null) {
      FileSystem files = target.getFileSystem(conf);
      target = files.makeQualified(target);
      Path folder = target;
      if (files.exists(target)) {
        if (request.text("mode").equals("ignore")) {
          answer.with("isSkipped", true);
          return;
        }
        if (!request.text("mode").equals("overwrite")) throw new FileAlreadyExistsException(target + " already exists");
        for (Path precious : new Path[] {files.getWorkingDirectory(), files.getHomeDirectory()}) {
          if (target.isRoot() || (precious + "/").startsWith(target + "/")) {
            throw new IllegalArgumentException(
                "Will not overwrite " + target + ", which holds the working or home folder");
          }
        }
        folder = beside(target, "new");
      }
      FileOutputFormat.setOutputPath(conf, folder);
      answer.with("target", target.toString()).with("folder", folder.toString());
    }
    output.checkTarget();
    committer().setupJob(output.job());
  }

  private Path beside(Path target, String suffix) {
    return new Path(target.getParent(), "." + target.getName() + "." + request.text("saveId") + "." + suffix);
  }

  private void commit() throws Exception {
    int partition = 0;
    for (JsonNode attempt : request.get("attempts")) {
      var task = output.task(partition++, attempt.asInt());
      OutputCommitter committer = output.committer(task);
      if (committer.needsTaskCommit(task)) committer.commitTask(task);
    }
    committer().commitJob(output.job());
    if (request.text("folder").equals(request.text("target"))) return;

    Path target = new Path(request.text("target"));
    Path old = beside(target, "old");
    FileSystem files = target.getFileSystem(conf);
    if (!files.rename(target, old)) throw new IOException("Cannot move " + target + " aside");
    try {
      if (!files.rename(new Path(request.text("folder")), target)) throw new IOException("Cannot replace " + target);
    } catch (IOException error) {
      if (!files.rename(old, target)) throw new IOException("The old data of " + target + " is now in " + old, error);
      throw error;
    }
    files.delete(old, true);
  }

  private void abort() throws Exception {
    committer().abortJob(output.job(), JobStatus.State.FAILED);
    Path folder = FileOutputFormat.getOutputPath(conf);
    // This save made the folder, so nothing in it is older, unless another save has finished there since.
    boolean isOurs = !request.text("folder").equals(request.text("target"));
    if (folder == null) return;
    FileSystem files = folder.getFileSystem(conf);
    if (isOurs || !files.exists(new Path(folder, "_SUCCESS"))) files.delete(folder, true);
  }
}
