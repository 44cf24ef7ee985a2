import type { FastifyDynamicSwaggerOptions } from '@fastify/swagger';
import { jsonSchemaTransform, jsonSchemaTransformObject } from 'fastify-type-provider-zod';
import { problemSchema } from './problems.ts';

declare module 'fastify' {
  interface FastifyContextConfig {
    /** The body is a file of any type. */
    takesFile?: boolean;
  }
}

const FILE_BODY = { consumes: ['application/octet-stream'], body: { type: 'string', format: 'binary' } };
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
    const { schema, url } = jsonSchemaTransform({ ...route, schema: { ...route.schema, response } });
    return { schema: route.route.config?.takesFile ? { ...schema, ...FILE_BODY } : schema, url };
  },
  transformObject: jsonSchemaTransformObject,
};
