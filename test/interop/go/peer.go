// A Kafka service traced by OpenTelemetry Go. ../peers.ts describes how it is run.
package main

import (
	"context"
	"encoding/json"
	"log"
	"os"
	"strings"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/plugin/kotel"
	"go.opentelemetry.io/otel/baggage"
	"go.opentelemetry.io/otel/propagation"
	sdk "go.opentelemetry.io/otel/sdk/trace"
)

func main() {
	action, topic, given := os.Args[2], os.Args[3], os.Args[4:]

	propagator := propagation.NewCompositeTextMapPropagator(
		propagation.TraceContext{},
		propagation.Baggage{},
	)
	tracer := kotel.NewTracer(
		kotel.TracerProvider(sdk.NewTracerProvider(sdk.WithSpanProcessor(&printer{}))),
		kotel.TracerPropagator(propagator),
	)
	client, err := kgo.NewClient(
		kgo.SeedBrokers(strings.Split(os.Getenv("KAFKA_BROKERS"), ",")...),
		kgo.WithHooks(tracer),
		kgo.DisableClientMetrics(),
	)
	if err != nil {
		log.Fatal(err)
	}
	defer client.Close()

	headers := propagation.MapCarrier{}
	for _, header := range given {
		name, value, _ := strings.Cut(header, ":")
		headers.Set(name, value)
	}
	ctx := propagator.Extract(context.Background(), headers)
	ctx, cancel := context.WithTimeout(ctx, 45*time.Second)
	defer cancel()

	if action == "send" {
		record := &kgo.Record{Topic: topic, Value: []byte("hello")}
		err = client.ProduceSync(ctx, record).FirstErr()
	} else {
		client.AddConsumeTopics(topic)
		err = client.PollFetches(ctx).Err()
	}
	if err != nil {
		log.Fatal(err)
	}
}

// A printer prints each span as it starts. By then its ids, parent and baggage are settled, whereas
// the client ends a span on another goroutine, possibly after main has returned.
type printer struct{}

func (*printer) OnStart(parent context.Context, span sdk.ReadWriteSpan) {
	entries := map[string]string{}
	for _, member := range baggage.FromContext(parent).Members() {
		entries[member.Key()] = member.Value()
	}
	report := map[string]any{
		"traceId":    span.SpanContext().TraceID().String(),
		"spanId":     span.SpanContext().SpanID().String(),
		"tracestate": span.SpanContext().TraceState().String(),
		"kind":       strings.ToUpper(span.SpanKind().String()),
		"baggage":    entries,
	}
	if span.Parent().IsValid() {
		report["parentId"] = span.Parent().SpanID().String()
	}
	if err := json.NewEncoder(os.Stdout).Encode(report); err != nil {
		log.Fatal(err)
	}
}

func (*printer) OnEnd(sdk.ReadOnlySpan)           {}
func (*printer) ForceFlush(context.Context) error { return nil }
func (*printer) Shutdown(context.Context) error   { return nil }
