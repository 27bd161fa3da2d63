// istanbul's HTML report, mended: it puts file names into its headings and links as they are.
import type { ReportBase, ReportNode } from 'istanbul-lib-report';
import reports, { type LinkMapper } from 'istanbul-reports';
import { escapeMarkup } from './junit.js';

interface HtmlReport extends ReportBase {
  linkMapper: LinkMapper;
  getBreadcrumbHtml(node: ReportNode): string;
}

export function htmlReport(options: object): ReportBase {
  const report = reports.create('html', options) as unknown as HtmlReport;
  const plain = report.linkMapper;
  const asUrl = (file: string): string => file.split('/').map(encodeURIComponent).join('/');
  report.linkMapper = { ...plain, relativePath: (from, to) => asUrl(plain.relativePath(from, to)) };

  const nameOf = (node: ReportNode): string =>
    escapeMarkup((node.getParent() && node.getRelativeName()) || 'All files');
  report.getBreadcrumbHtml = (node) => {
    const links: string[] = [];
    for (let above = node.getParent() as ReportNode | null; above; above = above.getParent() as ReportNode | null) {
      links.unshift(`<a href="${report.linkMapper.relativePath(node, above)}">${nameOf(above)}</a>`);
    }
    return `${links.join(' / ')} ${nameOf(node)}`.trim();
  };
  return report;
}
