// A wrapper by hand lies above an override, and must not take the place of its default options.
import { describe, expect, jest, test } from '@jest/globals';
import { run } from 'trace-carrier';
import { wrapChannel } from 'trace-carrier/amqplib';
import { wrapFlowProducer, wrapQueue } from 'trace-carrier/bullmq';
import { wrapClient } from 'trace-carrier/mqtt';
import { wrapConnection } from 'trace-carrier/nats';
import { contextOf } from '../../support/values.js';
import { useWarnings } from '../../support/warnings.js';

const warnings = useWarnings();
const DEFAULTS = { priority: 5 };
const body = Buffer.from('a');

describe.each([
  ['add', wrapQueue],
  ['sendToQueue', wrapChannel],
  ['publish', wrapClient],
  ['publishAsync', wrapClient],
  ['publish', wrapConnection],
  ['request', wrapConnection],
])('%s (%#)', (method, wrap) => {
  class Base {
    [method](_to, _body, options) {
      this.sent = options;
    }
  }
  // The key of a method is in its text, as it is in an application.
  const subclassWith = (text) =>
    new Function('Base', 'DEFAULTS', `return class Orders extends Base { ${text} }`)(
      Base,
      DEFAULTS,
    );

  function sentBy(client, ...options) {
    run(contextOf(), () => client[method]('orders', body, ...options));
    return client.sent;
  }

  test.each([
    `${method}(to, body, options = DEFAULTS) { super.${method}(to, body, options); }`,
    `${method}(to, body, options) { super.${method}(to, body, options ?? DEFAULTS); }`,
    `${method}(...args) { args[2] ||= DEFAULTS; super.${method}(...args); }`,
    `${method}(to, body, options = DEFAULTS) { this.sent = options; }`,
  ])('%s keeps its default, with one warning', (text) => {
    const client = wrap(new (subclassWith(text))());
    expect(sentBy(client)).toBe(DEFAULTS);
    expect(sentBy(client, undefined)).toBe(DEFAULTS);
    expect(warnings).toEqual([expect.stringContaining(`Orders.${method} may have default`)]);
    expect(Object.keys(sentBy(client, { priority: 1 }))).toHaveLength(2);
  });

  test.each([
    '',
    `${method}(to, body, options) { return super.${method}(to, body, options); }`,
    `${method}(...args) { return super.${method}(...args); }`,
    `${method}(to, body, options = {}) { return super.${method}(to, body, options); }`,
    `${method}(to, body, options) { return super.${method}(to, body, { ...options }); }`,
  ])('a subclass with "%s" is traced without options', (text) => {
    const client = wrap(new (subclassWith(text))());
    expect(Object.keys(sentBy(client))).toHaveLength(1);
    expect(warnings).toEqual([]);
  });

  test("a later spy on the prototype gets the caller's arguments, until it is restored", () => {
    const client = wrap(new Base());
    const spy = jest.spyOn(Base.prototype, method);
    sentBy(client);
    expect(spy.mock.calls).toEqual([['orders', body]]);
    expect(warnings).toEqual([expect.stringContaining('A spy was put on the prototype')]);
    spy.mockRestore();
    expect(Object.keys(sentBy(client))).toHaveLength(1);
  });

  test("a facade's default parameter holds", () => {
    const facade = wrap({
      [method](_to, _body, options = DEFAULTS) {
        this.sent = options;
      },
    });
    expect(sentBy(facade)).toBe(DEFAULTS);
  });
});

test.each([wrapQueue, wrapFlowProducer])("an override's default for jobs holds (%#)", (wrap) => {
  class Base {
    addBulk(jobs) {
      return jobs;
    }
  }
  class Orders extends Base {
    addBulk(jobs) {
      return super.addBulk(jobs.map((job) => ({ opts: DEFAULTS, ...job })));
    }
  }
  const orders = wrap(new Orders());
  expect(orders.addBulk([{ name: 'a' }])[0].opts).toBe(DEFAULTS);
  expect(orders.addBulk([{ name: 'a', opts: {} }])[0].opts).toHaveProperty('telemetry');
});
