"""A service traced by OpenTelemetry Python. ../peers.ts describes how it is run."""

import json
import os
import sys

import boto3
import kafka
import pika
from botocore.config import Config
from opentelemetry import baggage, context, propagate, trace
from opentelemetry.instrumentation.boto3sqs import Boto3SQSInstrumentor
from opentelemetry.instrumentation.kafka import KafkaInstrumentor
from opentelemetry.instrumentation.pika import PikaInstrumentor
from opentelemetry.sdk.trace import SpanProcessor, TracerProvider

BODY = "hello"


def describe(span_context):
    return {
        "traceId": trace.format_trace_id(span_context.trace_id),
        "spanId": trace.format_span_id(span_context.span_id),
        "tracestate": span_context.trace_state.to_header(),
    }


class Printer(SpanProcessor):
    def __init__(self):
        self.baggage = {}

    def on_start(self, span, parent_context=None):
        self.baggage[span.context.span_id] = dict(baggage.get_all(parent_context))

    def on_end(self, span):
        report = {
            **describe(span.context),
            "kind": span.kind.name,
            "parentId": span.parent and trace.format_span_id(span.parent.span_id),
            "links": [describe(link.context) for link in span.links],
            "baggage": self.baggage[span.context.span_id],
        }
        print(json.dumps(report))


def amqp_connection():
    return pika.BlockingConnection(pika.URLParameters(os.environ["AMQP_URL"]))


def rabbitmq_send(queue):
    with amqp_connection() as connection:
        channel = connection.channel()
        channel.confirm_delivery()
        channel.basic_publish("", queue, BODY)


def rabbitmq_receive(queue):
    with amqp_connection() as connection:
        channel = connection.channel()
        channel.basic_consume(queue, lambda *_: channel.stop_consuming(), auto_ack=True)
        channel.start_consuming()


def kafka_send(topic, headers=None):
    producer = kafka.KafkaProducer(bootstrap_servers=os.environ["KAFKA_BROKERS"].split(","))
    producer.send(topic, BODY.encode(), headers=headers).get()
    producer.close()


def kafka_resend(topic):
    """Sends with the headers of an earlier attempt, as a retry does."""
    earlier = {"traceparent": f"00-{'e' * 32}-{'e' * 16}-01", "tracestate": "attempt=1"}
    kafka_send(topic, [(name, value.encode()) for name, value in earlier.items()])


def kafka_receive(topic):
    consumer = kafka.KafkaConsumer(
        bootstrap_servers=os.environ["KAFKA_BROKERS"].split(","), auto_offset_reset="earliest"
    )
    consumer.assign([kafka.TopicPartition(topic, 0)])
    next(consumer)
    consumer.close()


def sqs_client():
    return boto3.client(
        "sqs",
        endpoint_url=os.environ["SQS_ENDPOINT"],
        region_name="us-east-1",
        aws_access_key_id="test",
        aws_secret_access_key="test",
        config=Config(proxies={}),
    )


def sqs_send(url):
    sqs_client().send_message(QueueUrl=url, MessageBody=BODY)


def sqs_receive(url):
    client = sqs_client()
    [message] = client.receive_message(QueueUrl=url, WaitTimeSeconds=20)["Messages"]
    # This ends the message's span.
    client.delete_message(QueueUrl=url, ReceiptHandle=message["ReceiptHandle"])


def main(broker, action, destination, *headers):
    provider = TracerProvider()
    provider.add_span_processor(Printer())
    trace.set_tracer_provider(provider)
    instrumentors = {
        "rabbitmq": PikaInstrumentor,
        "kafka": KafkaInstrumentor,
        "sqs": Boto3SQSInstrumentor,
    }
    instrumentors[broker]().instrument()
    context.attach(propagate.extract(dict(header.split(":", 1) for header in headers)))
    globals()[f"{broker}_{action}"](destination)


main(*sys.argv[1:])
