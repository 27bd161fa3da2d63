import type { JupyterFrontEndPlugin } from '@jupyterlab/application';
import { ISettingRegistry } from '@jupyterlab/settingregistry';
import { Widget } from '@lumino/widgets';
import { greeting } from './greeting.js';

const plugin: JupyterFrontEndPlugin<void> = {
  // The package's name, and that of its file in schema/.
  id: 'my-project:plugin',
  autoStart: true,
  requires: [ISettingRegistry],
  activate(app, settings: ISettingRegistry) {
    app.commands.addCommand('my-project:hello', {
      label: 'Say Hello',
      async execute() {
        const { composite: name } = await settings.get(plugin.id, 'name');
        const panel = new Widget({ node: greeting(String(name)) });
        panel.id = `hello-${Date.now()}`;
        panel.title.label = 'Hello';
        panel.title.closable = true;
        app.shell.add(panel, 'main');
      },
    });
  },
};

export default plugin;
