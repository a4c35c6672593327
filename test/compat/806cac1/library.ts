// Every entry point of the release. A bundle of this file is one whole copy of the library.
export * as core from 'trace-carrier';
export * as amqplib from 'trace-carrier/amqplib';
export * as kafkajs from 'trace-carrier/kafkajs';
export * as lambda from 'trace-carrier/lambda';
export * as nats from 'trace-carrier/nats';
export * as opentelemetry from 'trace-carrier/opentelemetry';
export * as sns from 'trace-carrier/sns';
export * as sqs from 'trace-carrier/sqs';
