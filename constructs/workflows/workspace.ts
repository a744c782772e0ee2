import { Size } from 'cdk8s';
import type { k8s } from '../api/index.js';
import { sizeQuantity } from '../core/units.js';
import { InputError } from '../text/input-error.js';

export interface WorkspaceProps {
  /**
   * The name of the claim within a run. Two workspaces in one run need two names.
   * @default 'workspace'
   */
  readonly name?: string;
  /**
   * Where steps see it.
   * @default - `/` and the name
   */
  readonly path?: string;
  /**
   * How much room it has.
   * @default - 1 GiB
   */
  readonly size?: Size;
  /**
   * The claim's storage class.
   * @default - the cluster's default class
   */
  readonly storageClass?: string;
  /**
   * `ReadWriteOnce` works with any storage class, and keeps a run's pods on one node. `ReadWriteMany` lets them spread.
   * @default 'ReadWriteOnce'
   */
  readonly accessMode?: 'ReadWriteOnce' | 'ReadWriteMany';
}

/** A folder that the steps of one run share. It is a claim, made for the run and deleted when the run ends. */
export class Workspace {
  /** Where steps see it, and their working directory. */
  readonly path: string;
  readonly name: string;
  private subPath: string | undefined;

  constructor(private readonly props: WorkspaceProps = {}) {
    this.name = props.name ?? 'workspace';
    this.path = props.path ?? `/${this.name}`;
  }

  /** A view that shows only one folder of this workspace, at the same path. */
  sub(folder: string): Workspace {
    if (folder.split('/').some((part) => ['', '.', '..'].includes(part)) || folder.includes('{{')) {
      throw new InputError(`"${folder}" is not a folder inside the workspace. Give a relative path without "..".`);
    }
    const view = new Workspace(this.props);
    view.subPath = this.subPath ? `${this.subPath}/${folder}` : folder;
    return view;
  }

  /** @internal */
  get volumeMount(): k8s.VolumeMount {
    return { name: this.name, mountPath: this.path, subPath: this.subPath };
  }

  /** @internal */
  get claim(): k8s.PersistentVolumeClaim {
    const { size = Size.gibibytes(1), storageClass, accessMode = 'ReadWriteOnce' } = this.props;
    return {
      metadata: { name: this.name },
      spec: {
        accessModes: [accessMode],
        storageClassName: storageClass,
        resources: { requests: { storage: sizeQuantity(size) } },
      },
    };
  }
}
