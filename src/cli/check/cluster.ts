/** The checks that ask the API server. */
import type { TierAllocation } from '../../api/resource.js';
import { targetName } from '../../api/tier.js';
import { targetOf, type Target } from '../../controller/1-observe/targets.js';
import { hasStatus, messageOf } from '../../kube/errors.js';
import type { Access, Inspector } from '../../kube/inspector.js';
import { ALLOCATIONS, AUTOSCALERS, EVENTS } from '../../kube/paths.js';
import { targetFault } from '../../kube/workload.js';
import { OTHER_AUTOSCALERS, type Finding } from './finding.js';

export interface Account {
  namespace: string;
  name: string;
}

const TARGET_FIXES: Record<NonNullable<Target['fault']>['reason'], string | undefined> = {
  TargetNotFound: 'if it is in another namespace, pass --namespace',
  TargetForbidden: 'grant get on its scale subresource, or use a kubeconfig that has it',
  TargetNotScalable: "correct targetRef's kind and apiVersion, or install the kind's CRD",
  TargetUnreachable: 'try again when the API server answers',
  PodResourcesMissing: undefined,
};

const OPERATOR_ACCESS: Access[] = [
  ...['get', 'list', 'watch'].map((verb) => ({ verb, type: ALLOCATIONS })),
  { verb: 'patch', type: ALLOCATIONS, subresource: 'status' },
  ...['list', 'watch'].map((verb) => ({ verb, type: AUTOSCALERS })),
  { verb: 'create', type: EVENTS },
];

export async function checkCluster(
  inspector: Inspector,
  resource: TierAllocation,
  account: Account | undefined,
): Promise<{ findings: Finding[]; targets: Target[] }> {
  const { spec, status = {} } = resource;
  let installed: boolean;
  try {
    installed = await inspector.hasCrd();
  } catch (error) {
    const fix = "check the kubeconfig's server and credentials, or pass --kubeconfig";
    return {
      findings: [{ level: 'failure', subject: 'the API server', message: messageOf(error), fix }],
      targets: spec.tiers.map((tier) => targetOf(spec, tier, targetFault(tier.targetRef, error), status)),
    };
  }
  const targets = await Promise.all(
    spec.tiers.map(async (tier) => targetOf(spec, tier, await inspector.workload(tier.targetRef), status)),
  );
  const crd: Finding = installed
    ? { level: 'ok', subject: 'the CRD', message: 'is installed' }
    : { level: 'warning', subject: 'the CRD', message: 'is not installed yet', fix: 'kubectl apply -k deploy' };
  const findings = [
    crd,
    ...targets.map(targetFinding),
    ...(await attempt('permissions', permissionFindings(inspector, resource, targets, account))),
    ...(await attempt(OTHER_AUTOSCALERS, autoscalerFindings(inspector, resource))),
  ];
  return { findings, targets };
}

function attempt(subject: string, findings: Promise<Finding[]>): Promise<Finding[]> {
  return findings.catch((error: unknown) => {
    const fix = hasStatus(error, 403) ? 'use a kubeconfig that may do this' : 'try again';
    return [{ level: 'failure', subject, message: `cannot be checked: ${messageOf(error)}`, fix }];
  });
}

function targetFinding({ tier, workload, fault }: Target): Finding {
  const subject = `tier ${tier.name}`;
  if (fault) return { level: 'failure', subject, message: fault.message, fix: TARGET_FIXES[fault.reason] };
  const message = `${targetName(tier.targetRef)} has replicas: ${workload!.replicas}`;
  if (workload!.replicas > 0) return { level: 'ok', subject, message };
  return { level: 'warning', subject, message, fix: 'scale it to 1: tierscale leaves a workload at zero alone' };
}

async function permissionFindings(
  inspector: Inspector,
  { spec }: TierAllocation,
  targets: Target[],
  account: Account | undefined,
): Promise<Finding[]> {
  const needed = account ? [...OPERATOR_ACCESS] : [];
  for (const { tier, workload } of targets) {
    if (!workload) continue;
    const type = await inspector.typeOf(tier.targetRef);
    needed.push(...['get', 'patch'].map((verb) => ({ verb, type, subresource: 'scale', name: tier.targetRef.name })));
  }
  const allowed = await Promise.all(needed.map((access) => inspector.allows(access, account)));
  const who = account ? `ServiceAccount ${account.namespace}/${account.name}` : "this kubeconfig's user";
  const hint = account ? '' : "; to check the operator's account, pass --service-account tierscale-system/tierscale";
  const denied = needed
    .filter((_, index) => !allowed[index])
    .map(({ verb, type, subresource, name }): Finding => ({
      level: spec.mode === 'Recommend' && verb === 'patch' && subresource === 'scale' ? 'warning' : 'failure',
      subject: 'permissions',
      message: `${who} may not ${verb} ${[type.plural, name, subresource].filter(Boolean).join('/')}`,
      fix: `grant that in namespace ${inspector.namespace} (in the chart: namespaces, rbac.extraTargets)${hint}`,
    }));
  if (denied.length > 0 || needed.length === 0) return denied;
  return [{ level: 'ok', subject: 'permissions', message: `${who} may scale the workloads${hint}` }];
}

async function autoscalerFindings(inspector: Inspector, { metadata, spec }: TierAllocation): Promise<Finding[]> {
  const refs = spec.tiers.map((tier) => tier.targetRef);
  const findings = (await inspector.otherAutoscalers(metadata.name, refs)).flatMap((others, index) =>
    others.map((other): Finding => ({
      level: spec.mode === 'Auto' ? 'failure' : 'warning',
      subject: OTHER_AUTOSCALERS,
      message: `${targetName(refs[index]!)} is scaled by ${other}`,
      fix:
        spec.mode === 'Auto'
          ? 'remove it, or use mode: Recommend beside it'
          : 'remove it when you change to mode: Auto',
    })),
  );
  return findings.length > 0
    ? findings
    : [{ level: 'ok', subject: OTHER_AUTOSCALERS, message: 'no other autoscaler has these workloads' }];
}
