// Serves Google's fake of Pub/Sub at the address given as the argument. The fake enforces no caps,
// so each request is first checked against https://cloud.google.com/pubsub/quotas.
package main

import (
	"context"
	"fmt"
	"log"
	"net"
	"os"

	pb "cloud.google.com/go/pubsub/v2/apiv1/pubsubpb"
	"cloud.google.com/go/pubsub/v2/pstest"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"
)

const (
	maxRequestBytes = 10_000_000
	maxMessages     = 1000
	maxAttributes   = 100
	maxKeyBytes     = 256
	maxValueBytes   = 1024
)

func tooLarge(what string, size, limit int) error {
	return status.Errorf(codes.InvalidArgument, "%s is %d, over the limit of %d", what, size, limit)
}

func checkMessage(message *pb.PubsubMessage) error {
	count := len(message.Attributes)
	if count == 0 && len(message.Data) == 0 {
		return status.Error(codes.InvalidArgument, "a message has neither data nor attributes")
	}
	if count > maxAttributes {
		return tooLarge("the number of attributes", count, maxAttributes)
	}
	for key, value := range message.Attributes {
		if len(key) > maxKeyBytes {
			return tooLarge("the size of a key", len(key), maxKeyBytes)
		}
		if len(value) > maxValueBytes {
			return tooLarge("the size of a value", len(value), maxValueBytes)
		}
	}
	return nil
}

// One message that is over a cap fails its whole request.
func checkRequest(request *pb.PublishRequest) error {
	if size := proto.Size(request); size > maxRequestBytes {
		return tooLarge("the size of the request", size, maxRequestBytes)
	}
	if count := len(request.Messages); count > maxMessages {
		return tooLarge("the number of messages", count, maxMessages)
	}
	for _, message := range request.Messages {
		if err := checkMessage(message); err != nil {
			return err
		}
	}
	return nil
}

func enforceCaps(ctx context.Context, request any, _ *grpc.UnaryServerInfo, next grpc.UnaryHandler) (any, error) {
	if publish, ok := request.(*pb.PublishRequest); ok {
		if err := checkRequest(publish); err != nil {
			return nil, err
		}
	}
	return next(ctx, request)
}

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: server <host:port>")
	}
	listener, err := net.Listen("tcp", os.Args[1])
	if err != nil {
		log.Fatal(err)
	}
	// The fake's own listener stops at gRPC's default of 4 MiB, and goes unused.
	fake := pstest.NewServerWithAddress("127.0.0.1:0")
	server := grpc.NewServer(grpc.MaxRecvMsgSize(2*maxRequestBytes), grpc.UnaryInterceptor(enforceCaps))
	pb.RegisterPublisherServer(server, &fake.GServer)
	pb.RegisterSubscriberServer(server, &fake.GServer)
	fmt.Println("Pub/Sub is ready")
	log.Fatal(server.Serve(listener))
}
