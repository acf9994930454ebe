/** `google.protobuf.Struct`, as the gRPC library decodes it. */
export interface Struct {
  fields?: Record<string, Value>;
}

interface Value {
  numberValue?: number;
  stringValue?: string;
  boolValue?: boolean;
  structValue?: Struct;
  listValue?: { values?: Value[] };
}

export function fromStruct({ fields = {} }: Struct): Record<string, unknown> {
  return Object.fromEntries(Object.entries(fields).map(([key, value]) => [key, fromValue(value)]));
}

function fromValue({ numberValue, stringValue, boolValue, structValue, listValue }: Value): unknown {
  if (structValue) return fromStruct(structValue);
  if (listValue) return (listValue.values ?? []).map(fromValue);
  return numberValue ?? stringValue ?? boolValue ?? null;
}
