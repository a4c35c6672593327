// A Kafka service traced by Brave. ../peers.ts describes how it is run.
import brave.Tracing;
import brave.handler.MutableSpan;
import brave.handler.SpanHandler;
import brave.kafka.clients.KafkaTracing;
import brave.propagation.TraceContext;
import brave.sampler.Sampler;
import com.google.gson.Gson;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.StringDeserializer;
import org.apache.kafka.common.serialization.StringSerializer;

public class BravePeer {
  static final Map<String, Object> CONFIG =
      Map.of("bootstrap.servers", System.getenv("KAFKA_BROKERS"), "enable.metrics.push", false);

  public static void main(String[] args) throws Exception {
    var builder =
        Tracing.newBuilder()
            .sampler(Sampler.create(Float.parseFloat(System.getenv("SAMPLE_RATE"))))
            // The printer then sees the spans that are not sampled too. The headers do not change.
            .alwaysSampleLocal()
            .addSpanHandler(new Printer());
    try (var tracing = builder.build()) {
      var kafkaTracing = KafkaTracing.create(tracing);
      if (args[1].equals("send")) send(kafkaTracing, args[2]);
      else receive(kafkaTracing, args[2]);
    }
  }

  static void send(KafkaTracing tracing, String topic) throws Exception {
    var text = new StringSerializer();
    try (var producer = tracing.producer(new KafkaProducer<>(CONFIG, text, text))) {
      producer.send(new ProducerRecord<>(topic, "hello")).get();
    }
  }

  static void receive(KafkaTracing tracing, String topic) {
    var text = new StringDeserializer();
    try (var consumer = tracing.consumer(new KafkaConsumer<>(CONFIG, text, text))) {
      var partitions = List.of(new TopicPartition(topic, 0));
      consumer.assign(partitions);
      consumer.seekToBeginning(partitions);
      // The poll starts and ends a span for each record.
      consumer.poll(Duration.ofSeconds(45));
    }
  }

  static class Printer extends SpanHandler {
    @Override
    public boolean end(TraceContext context, MutableSpan span, Cause cause) {
      Map<String, Object> report = new HashMap<>();
      report.put("kind", span.kind());
      report.put("traceId", "%016x%016x".formatted(context.traceIdHigh(), context.traceId()));
      report.put("spanId", context.spanIdString());
      report.put("parentId", context.parentIdString());
      report.put("sampled", context.sampled());
      System.out.println(new Gson().toJson(report));
      return true;
    }
  }
}
