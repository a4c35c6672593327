/** One attribute as the SDK has it, as Lambda has it for SQS, or as SNS delivers it. */
export interface Attribute {
  DataType?: string;
  StringValue?: string;
  BinaryValue?: Uint8Array;
  stringValue?: string;
  binaryValue?: string;
  Type?: string;
  Value?: unknown;
}
