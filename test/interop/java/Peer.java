// A Kafka service traced by OpenTelemetry Java. ../peers.ts describes how it is run.
import com.google.gson.Gson;
import io.opentelemetry.api.baggage.Baggage;
import io.opentelemetry.api.baggage.propagation.W3CBaggagePropagator;
import io.opentelemetry.api.trace.SpanContext;
import io.opentelemetry.api.trace.propagation.W3CTraceContextPropagator;
import io.opentelemetry.context.Context;
import io.opentelemetry.context.Scope;
import io.opentelemetry.context.propagation.ContextPropagators;
import io.opentelemetry.context.propagation.TextMapGetter;
import io.opentelemetry.context.propagation.TextMapPropagator;
import io.opentelemetry.instrumentation.kafkaclients.v2_6.KafkaTelemetry;
import io.opentelemetry.sdk.OpenTelemetrySdk;
import io.opentelemetry.sdk.trace.ReadWriteSpan;
import io.opentelemetry.sdk.trace.ReadableSpan;
import io.opentelemetry.sdk.trace.SdkTracerProvider;
import io.opentelemetry.sdk.trace.SpanProcessor;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.StringDeserializer;
import org.apache.kafka.common.serialization.StringSerializer;

public class Peer {
  static final Map<String, Object> CONFIG =
      Map.of("bootstrap.servers", System.getenv("KAFKA_BROKERS"), "enable.metrics.push", false);

  public static void main(String[] args) throws Exception {
    var propagator =
        TextMapPropagator.composite(
            W3CTraceContextPropagator.getInstance(), W3CBaggagePropagator.getInstance());
    var telemetry =
        KafkaTelemetry.create(
            OpenTelemetrySdk.builder()
                .setTracerProvider(
                    SdkTracerProvider.builder().addSpanProcessor(new Printer()).build())
                .setPropagators(ContextPropagators.create(propagator))
                .build());

    Map<String, String> headers = new HashMap<>();
    for (String header : List.of(args).subList(3, args.length)) {
      String[] parts = header.split(":", 2);
      headers.put(parts[0], parts[1]);
    }
    try (Scope scope = propagator.extract(Context.root(), headers, new Getter()).makeCurrent()) {
      if (args[1].equals("send")) send(telemetry, args[2]);
      else receive(telemetry, args[2]);
    }
  }

  static void send(KafkaTelemetry telemetry, String topic) throws Exception {
    var text = new StringSerializer();
    try (var producer = telemetry.wrap(new KafkaProducer<>(CONFIG, text, text))) {
      producer.send(new ProducerRecord<>(topic, "hello")).get();
    }
  }

  static void receive(KafkaTelemetry telemetry, String topic) {
    var text = new StringDeserializer();
    try (var consumer = telemetry.wrap(new KafkaConsumer<>(CONFIG, text, text))) {
      var partitions = List.of(new TopicPartition(topic, 0));
      consumer.assign(partitions);
      consumer.seekToBeginning(partitions);
      // The iterator starts and ends each record's span.
      for (var record : consumer.poll(Duration.ofSeconds(45))) record.value();
    }
  }

  static Map<String, Object> describe(SpanContext context) {
    List<String> members = new ArrayList<>();
    context.getTraceState().forEach((key, value) -> members.add(key + "=" + value));
    return new HashMap<>(
        Map.of(
            "traceId", context.getTraceId(),
            "spanId", context.getSpanId(),
            "tracestate", String.join(",", members)));
  }

  static class Printer implements SpanProcessor {
    final PrintStream out = new PrintStream(System.out, true, StandardCharsets.UTF_8);
    final Map<SpanContext, Map<String, String>> baggage = new ConcurrentHashMap<>();

    public void onStart(Context parent, ReadWriteSpan span) {
      Map<String, String> entries = new HashMap<>();
      Baggage.fromContext(parent).forEach((key, entry) -> entries.put(key, entry.getValue()));
      baggage.put(span.getSpanContext(), entries);
    }

    public void onEnd(ReadableSpan span) {
      var parent = span.getParentSpanContext();
      var links = span.toSpanData().getLinks();
      var report = describe(span.getSpanContext());
      report.put("kind", span.getKind());
      report.put("parentId", parent.isValid() ? parent.getSpanId() : null);
      report.put("links", links.stream().map(link -> describe(link.getSpanContext())).toList());
      report.put("baggage", baggage.get(span.getSpanContext()));
      out.println(new Gson().toJson(report));
    }

    public boolean isStartRequired() {
      return true;
    }

    public boolean isEndRequired() {
      return true;
    }
  }

  static class Getter implements TextMapGetter<Map<String, String>> {
    public Iterable<String> keys(Map<String, String> headers) {
      return headers.keySet();
    }

    public String get(Map<String, String> headers, String name) {
      return headers.get(name);
    }
  }
}
