import type { FastifyDynamicSwaggerOptions } from '@fastify/swagger';
import { jsonSchemaTransform, jsonSchemaTransformObject } from 'fastify-type-provider-zod';
import { problemSchema } from './problems.ts';

const anyProblem = { description: 'A problem', content: { 'application/problem+json': { schema: problemSchema } } };

export const OPENAPI_OPTIONS: FastifyDynamicSwaggerOptions = {
  openapi: {
    openapi: '3.1.0',
    info: { title: 'linkvet', version: '1', description: 'The verified topology of an OpenFlow network' },
    components: { securitySchemes: { token: { type: 'http', scheme: 'bearer' } } },
    security: [{ token: [] }],
  },
  transform(route) {
    if (!route.schema) return { schema: { hide: true }, url: route.url };
    const response = { ...(route.schema.response as object | undefined), default: anyProblem };
    return jsonSchemaTransform({ ...route, schema: { ...route.schema, response } });
  },
  transformObject: jsonSchemaTransformObject,
};
