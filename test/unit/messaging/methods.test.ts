// What a replaced method is to the application and to its tests.
import { afterEach, expect, jest, test } from '@jest/globals';
import { wrapMethods } from 'trace-carrier/kit';

afterEach(() => jest.restoreAllMocks());

class Client {
  queue = 'orders';
  add(name, data) {
    return `added ${name} ${data}`;
  }
}

function wrapped(client) {
  wrapMethods(client, {
    add: (original) =>
      function (...args) {
        return `traced: ${original.apply(this, args)}`;
      },
  });
  return client;
}

test.each([
  ['inherited', () => new Client()],
  ['own', () => ({ add: Client.prototype.add })],
])('an %s method keeps its name and length, and the client its keys', (_kind, make) => {
  const client = wrapped(make());
  expect(client.add('a', 1)).toBe('traced: added a 1');
  expect([client.add.name, client.add.length]).toEqual(['add', 2]);
  expect(Object.keys(client)).toEqual(Object.keys(make()));
});

test('a stub that is put on the prototype later is called, and can be asked and restored', () => {
  const client = wrapped(new Client());
  const stub = jest.spyOn(Client.prototype, 'add').mockReturnValue('stubbed');
  expect(client.add('a', 1)).toBe('traced: stubbed');
  expect(client.add).toHaveBeenCalledWith('a', 1);
  stub.mockRestore();
  expect(client.add('a', 1)).toBe('traced: added a 1');
});

test('a stub that was on the prototype is not called once it is restored', () => {
  const stub = jest.spyOn(Client.prototype, 'add').mockReturnValue('stubbed');
  const client = wrapped(new Client());
  stub.mockRestore();
  expect(client.add('a', 1)).toBe('traced: added a 1');
});

test('a spy on the wrapped client can be restored', () => {
  const client = wrapped(new Client());
  jest.spyOn(client, 'add').mockRestore();
  expect(client.add('a', 1)).toBe('traced: added a 1');
  expect(Object.keys(client)).toEqual(['queue']);
});
