// Vite's endings of a request, such as `?raw`, as our loaders.
const STYLES = /\.([sp]?css|sass|less)$/;

/** The loaders for a file under a query. Undefined: the query changes nothing. Null: we do not know it. */
export function chainForQuery(name: string, query: string): string | undefined | null {
  const words = query.split('&').filter((word) => !/^(v=.*|[\d.]+|iefix)$/.test(word));
  const language = /\.s[ac]ss$/.test(name) ? '!sass' : name.endsWith('.less') ? '!less' : '';
  switch (words.sort().join('&')) {
    case '':
      return undefined;
    case 'raw':
      return 'text';
    case 'no-inline':
    case 'no-inline&url':
    case 'url':
      return language ? null : 'wheelpack-url';
    case 'inline':
      return STYLES.test(name) ? `css?inline${language}` : null;
    case 'worker':
    case 'inline&worker':
      return 'wheelpack-worker';
    case 'sharedworker':
      return 'wheelpack-worker?shared';
    default:
      return null;
  }
}
