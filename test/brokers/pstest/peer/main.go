// Google's Go client with its own tracing on. It takes one message from a subscription, and
// publishes the handler's trace id and tracestate to a topic from inside that handler.
package main

import (
	"context"
	"log"
	"os"
	"time"

	"cloud.google.com/go/pubsub/v2"
	"go.opentelemetry.io/otel"
	sdk "go.opentelemetry.io/otel/sdk/trace"
	"go.opentelemetry.io/otel/trace"
)

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func main() {
	if len(os.Args) != 4 || os.Getenv("PUBSUB_EMULATOR_HOST") == "" {
		log.Fatal("usage: PUBSUB_EMULATOR_HOST=<host:port> peer <project> <subscription> <topic>")
	}
	otel.SetTracerProvider(sdk.NewTracerProvider())
	ctx, stop := context.WithTimeout(context.Background(), time.Minute)
	defer stop()

	config := &pubsub.ClientConfig{EnableOpenTelemetryTracing: true}
	client, err := pubsub.NewClientWithConfig(ctx, os.Args[1], config)
	check(err)
	publisher := client.Publisher(os.Args[3])

	check(client.Subscriber(os.Args[2]).Receive(ctx, func(ctx context.Context, message *pubsub.Message) {
		span := trace.SpanContextFromContext(ctx)
		seen := span.TraceID().String() + " " + span.TraceState().String()
		_, err := publisher.Publish(ctx, &pubsub.Message{Data: []byte(seen)}).Get(ctx)
		check(err)
		message.Ack()
		stop()
	}))
}
