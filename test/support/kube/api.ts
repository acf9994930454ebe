import { createServer } from 'node:http';
import { KINDS, Refusal } from './cluster';

/** Serves a cluster over the part of the Kubernetes HTTP API that kubectl needs. Resolves to the listening server. */
export async function serveApi(cluster, beforeAnswer) {
  const server = createServer(async (request, response) => {
    let text = '';
    try {
      for await (const chunk of request) text += chunk;
    } catch {
      return;
    }
    beforeAnswer();
    let code = request.method === 'POST' ? 201 : 200;
    let body;
    try {
      body = answer(cluster, request.method, new URL(request.url, 'http://localhost'), text && JSON.parse(text));
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      code = error.code;
      body = {
        apiVersion: 'v1',
        kind: 'Status',
        status: 'Failure',
        code,
        reason: error.reason,
        message: error.message,
      };
    }
    response.writeHead(code, { 'content-type': 'application/json' }).end(JSON.stringify(body));
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  return server;
}

function answer(cluster, method, url, body) {
  if (cluster.down)
    throw new Refusal(503, 'ServiceUnavailable', 'the server is currently unable to handle the request');
  if (cluster.loginExpired) throw new Refusal(401, 'Unauthorized', 'Unauthorized');
  const served = KINDS.filter(({ group }) => !cluster.missingGroups.includes(group));
  if (url.pathname === '/version') return { major: '1', minor: '31', gitVersion: 'v1.31.0' };
  if (url.pathname === '/api') return { kind: 'APIVersions', versions: ['v1'] };
  if (url.pathname === '/apis') return groupList(served);

  const [, apiVersion, rest] = /^\/(?:api(?=\/v1)|apis)\/(v1|[^/]+\/[^/]+)(?:\/(.*))?$/.exec(url.pathname) ?? [];
  const kinds = served.filter((kind) => kind.apiVersion === apiVersion);
  if (kinds.length && !rest) return resourceList(apiVersion, kinds);
  const parts = rest?.split('/') ?? [];
  const namespace = parts[0] === 'namespaces' && parts.length > 2 ? parts.splice(0, 2)[1] : undefined;
  const [plural, name, subresource] = parts;
  const kind = kinds.find((each) => each.plural === plural);
  if (!kind) throw new Refusal(404, 'NotFound', 'the server could not find the requested resource');

  if (kind.kind === 'SelfSubjectAccessReview') {
    const asked = body.spec.resourceAttributes;
    return { ...body, status: { allowed: cluster.allows(asked.verb, asked.resource, asked.subresource) } };
  }
  const verb = { GET: name ? 'get' : 'list', POST: 'create', PATCH: 'patch', DELETE: 'delete' }[method];
  if (!verb) throw new Refusal(405, 'MethodNotAllowed', `${method} is not served`);
  if (!cluster.allows(verb, plural, subresource)) {
    throw new Refusal(403, 'Forbidden', `${plural} is forbidden: User "operator" cannot ${verb} resource "${plural}"`);
  }
  if (verb === 'list') {
    return { apiVersion, kind: `${kind.kind}List`, metadata: {}, items: cluster.list(kind.kind, namespace) };
  }
  if (verb !== 'create' && !cluster.find(kind.kind, name, namespace)) {
    throw new Refusal(404, 'NotFound', `${plural} "${name}" not found`);
  }
  if (verb !== 'get') cluster.noteChange({ verb, kind: kind.kind, name: name ?? body.metadata.name, body });
  if (verb === 'create') return cluster.create({ ...body, metadata: { ...body.metadata, namespace } });
  const object = cluster.find(kind.kind, name, namespace);
  if (verb === 'patch') cluster.patch(object, body);
  if (verb === 'delete') cluster.remove(object);
  if (subresource !== 'scale') return object;
  return { apiVersion: 'autoscaling/v1', kind: 'Scale', metadata: { name }, spec: { replicas: object.spec.replicas } };
}

function groupList(kinds) {
  const versions = new Set(kinds.filter(({ group }) => group).map(({ apiVersion }) => apiVersion));
  const groups = [...versions].map((groupVersion) => {
    const [name, version] = groupVersion.split('/');
    return { name, versions: [{ groupVersion, version }], preferredVersion: { groupVersion, version } };
  });
  return { apiVersion: 'v1', kind: 'APIGroupList', groups };
}

function resourceList(groupVersion, kinds) {
  const verbs = ['create', 'delete', 'get', 'list', 'patch'];
  const resources = kinds.flatMap(({ kind, plural, namespaced, group }) => [
    { name: plural, singularName: kind.toLowerCase(), kind, namespaced, verbs },
    ...(group === 'apps'
      ? [{ name: `${plural}/scale`, group: 'autoscaling', version: 'v1', kind: 'Scale', namespaced, verbs }]
      : []),
  ]);
  return { apiVersion: 'v1', kind: 'APIResourceList', groupVersion, resources };
}
